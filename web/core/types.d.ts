// The API's types, which `npm run generate` in tests/clients makes from the OpenAPI document.

import type { components, paths } from "#schema";

export type Schemas = components["schemas"];
export type Job = Schemas["Job"];
export type Graph = Schemas["Graph"];
export type Offer = Schemas["Offer"];
export type Summary = Schemas["Summary"];
export type SummaryOf<Kind> = Extract<Summary, { kind: Kind }>;
export type Sweep = Schemas["Sweep"];

/** A request as a form builds it, or a JSON Schema. The server judges those. */
export type Json = Record<string, any>;

type JsonIn<Response> = Response extends { content: { "application/json": infer Body } }
  ? Body
  : never;
type Given<Part> = [NonNullable<Part>] extends [never] ? unknown : NonNullable<Part>;
type Operation = { parameters: { path?: unknown; query?: unknown }; responses: object };
type RouteWith<Method extends string> = {
  [Route in keyof paths]: paths[Route] extends Record<Method, Operation> ? Route : never;
}[keyof paths];
type ValuesOf<T> = T[keyof T];

export type GetRoute = RouteWith<"get">;
export type PostRoute = RouteWith<"post">;
/** The parts of a route's path, and its query. */
export type Arguments<Route extends GetRoute> = Given<paths[Route]["get"]["parameters"]["path"]> &
  Given<paths[Route]["get"]["parameters"]["query"]>;
export type Reply<Route extends GetRoute> = JsonIn<ValuesOf<paths[Route]["get"]["responses"]>>;
export type PostReply<Route extends PostRoute> = JsonIn<
  ValuesOf<paths[Route]["post"]["responses"]>
>;

export type Point = { x: number; y: number };

/** What a page is drawn as. Lists may nest, and a flag or a lack of a value draws nothing. */
export type Child = Tree | string | boolean | null | undefined | Child[];
export type Tree =
  | { tag: string; properties: Json; children: Child[] }
  | { Widget: new (signal: AbortSignal) => Widget<any>; properties: Json };

/** A part of a page that keeps its own element, such as a canvas. */
export interface Widget<Properties> {
  element: HTMLElement;
  update(properties: Properties): void;
}

export type Properties<Element> = Partial<Omit<Element, "style" | "dataset">> & {
  /** Tells an element from its siblings. One with another key is made afresh. */
  key?: string;
  style?: Partial<CSSStyleDeclaration>;
  dataset?: Record<string, string>;
  /** It is called once the element is first on the page. */
  onCreate?: (element: Element) => void;
};

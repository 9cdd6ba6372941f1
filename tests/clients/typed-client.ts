// A client typed by nothing but the OpenAPI document.

import createClient from "openapi-fetch";
import type { paths } from "./generated/schema.js";

export async function communitySizes(baseUrl: string): Promise<number[]> {
  const api = createClient<paths>({ baseUrl });
  const job = await api.POST("/jobs", {
    params: { query: { wait: 60 } },
    body: {
      algorithm: "communities",
      graph: { generator: { model: "planted-partition", n: 120, blocks: 3, p: 0.4, q: 0.005 } },
      seed: 1,
    },
  });
  if (job.error) throw new Error(job.error.detail);
  const result = await api.GET("/jobs/{id}/result", { params: { path: { id: job.data.id } } });
  if (result.error) throw new Error(result.error.detail);
  if (typeof result.data === "string" || result.data.kind !== "communities")
    throw new Error("another kind of result");
  return (result.data.communities ?? []).map((members) => members.length);
}

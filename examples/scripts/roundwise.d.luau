-- What a Roundwise script can use, for editors. Give it to luau-lsp as a definitions file,
-- and write `function run(node: Node)`.

export type Width = number | "id" | "count" | "bool" | "real" | { list: Width | { [string]: Width } }

export type Message = { kind: string, [string]: any }

export type Received = { kind: string, from: number, [string]: any }

export type Tree = {
	root: number,
	parent: number?,
	children: { number },
	depth: number,
	height: number,
	size: number,
	sum: (self: Tree, value: number?) -> number?,
	min: (self: Tree, value: number?) -> number?,
	max: (self: Tree, value: number?) -> number?,
	any: (self: Tree, is_so: boolean) -> boolean,
}

-- Anonymous nodes have no `id`, and know their neighbours by ports from 1.
export type Node = {
	id: number,
	n: number,
	m: number,
	round: number,
	neighbours: { number },
	-- With `oriented`. It is nil at the end of a path, and at the root of a tree.
	forward: number?,
	input: any,
	weight: (self: Node, neighbour: number) -> number,
	send: (self: Node, neighbour: number, message: Message) -> (),
	broadcast: (self: Node, message: Message) -> (),
	next_round: (self: Node) -> { Received },
	next_message: (self: Node, round: number?) -> { Received },
	sleep_until: (self: Node, round: number) -> { Received },
	random: (self: Node, bound: number?) -> number,
	decide: (self: Node, value: any) -> (),
	measure: (self: Node, name: string, amount: number) -> (),
	phase: (self: Node, name: string) -> (),
	show: (self: Node, state: { [string]: number | boolean | string }) -> (),
	elect: (self: Node) -> Tree,
}

-- What a checker's `inputs(graph, random)` and `check(graph, values, stats)` are given.
export type Graph = {
	n: number,
	m: number,
	max_degree: number,
	ids: { number },
	is_anonymous: boolean,
	neighbours: (self: Graph, id: number) -> { number },
	weight: (self: Graph, id: number, other: number) -> number?,
	distances: (self: Graph, id: number, lists: { [number]: { number } }?) -> { [number]: number },
	input: (self: Graph, id: number) -> any,
	has_crashed: (self: Graph, id: number) -> boolean,
	label: (self: Graph, id: number) -> string,
}

-- Only in a checker.
declare function measure(name: string, amount: number): ()

declare args: { [string]: any }

declare network: { n: number, m: number, id_bits: number, max_degree: number }

declare function message(name: string, widths: { [string]: Width }?): (fields: { [string]: any }?) -> Message

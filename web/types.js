// The parts of the API's replies that this client reads. `/openapi.json` has them in full.

/**
 * @typedef {Record<string, any>} Json
 *
 * @typedef {object} Offer An algorithm or a generator.
 * @property {string} name
 * @property {string} description
 * @property {string[]} [guarantees]
 * @property {{properties?: Record<string, Json>, required?: string[]}} parameters
 * @property {Json} example
 *
 * @typedef {object} Job
 * @property {string} id
 * @property {string} status
 * @property {string} algorithm
 * @property {string} graph_id
 * @property {string} graph_name
 * @property {string[]} warnings
 * @property {number} seed
 * @property {string} created_at
 * @property {{algorithm: string, params: Json, notes: string[]}} resolved
 * @property {{code: string, detail: string, line?: number, node?: string} | null} error
 * @property {Json | null} summary
 * @property {Json | null} timing
 * @property {Json | null} stats
 *
 * @typedef {object} ListedNode
 * @property {string} label
 * @property {number} degree
 * @property {Record<string, string>} attributes
 * @property {any} value
 *
 * @typedef {object} PlacedNode
 * @property {string} label
 * @property {number} x
 * @property {number} y
 * @property {number} radius
 * @property {number} degree
 * @property {any} value
 * @property {string} [hub]
 * @property {number[]} [levels]
 * @property {any} [other]
 *
 * @typedef {object} Layout
 * @property {PlacedNode[]} nodes
 * @property {[number, number][]} edges
 * @property {[number, number][]} marked
 * @property {boolean} nodes_are_communities
 * @property {number} graph_nodes
 * @property {string} caption
 *
 * @typedef {{x: number, y: number}} Point
 *
 * @typedef {(signal: AbortSignal, ...parts: string[]) => Promise<HTMLElement>} View
 */

export {};

// The parts of the API's replies that this client reads. `/openapi.json` has them in full.

/**
 * @typedef {Record<string, any>} Json
 *
 * @typedef {object} Offer An algorithm or a generator.
 * @property {string} name
 * @property {string} description
 * @property {string} [kind]
 * @property {{properties?: Record<string, Json>, required?: string[]}} parameters
 * @property {Json} example
 *
 * @typedef {object} Job
 * @property {string} id
 * @property {string} status
 * @property {string} algorithm
 * @property {string} graph_id
 * @property {number} seed
 * @property {string} created_at
 * @property {{algorithm: string, params: Json, notes: string[]}} resolved
 * @property {Progress | null} progress
 * @property {{code: string, detail: string} | null} error
 * @property {Json | null} summary
 * @property {Json | null} timing
 * @property {Json | null} stats
 *
 * @typedef {{phase: string, round: number, messages: number}} Progress
 *
 * @typedef {object} Layout
 * @property {{label: string, x: number, y: number, radius: number, colour: string}[]} nodes
 * @property {[number, number][]} edges
 * @property {boolean} nodes_are_communities
 *
 * @typedef {(signal: AbortSignal, ...parts: string[]) => Promise<HTMLElement>} View
 */

export {};

// The form's state, as draft.js keeps it.

/** @typedef {Record<string, any> & {extra: Record<string, any>, had?: Record<string, string>}} Row */
/** @typedef {Record<string, any> & {rows: Row[], units?: Record<string, string>, extra: Record<string, any>}} Draft */

export {};

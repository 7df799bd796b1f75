/** Stands in for Node.js's modules in the editor's bundle, where nothing calls them. */
export const createHash = undefined;
export const gzipSync = undefined;
export const gunzipSync = undefined;

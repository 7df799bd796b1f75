/** What `http in` puts before its routes. The build bundles this file, so that these are no runtime dependencies. */
export { default as cookieParser } from 'cookie-parser';
export { default as cors } from 'cors';

// HTTP with retries, redirects and idle time-outs.

export { HttpClient, type HttpRequest } from "./client.ts";
export { type HttpResponse, limited, readBody } from "./response.ts";

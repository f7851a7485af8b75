// A client that remembers, with the type of the client that it stands for.
//
// Every helper of the two SDKs (`stream`, `parse`, `runTools`…) ends in `client.post`, which takes
// a promise of its options. So the wrapper rebuilds the client's resources over itself and steps in
// there, once for all of them and above the SDK's retries.

import { mustBe } from "../../options.js";
import type { Dialect, Exchange } from "./dialect.js";

interface RequestOptions {
  body?: unknown;
}

interface ApiPromise {
  _thenUnwrap(transform: (result: unknown) => unknown): ApiPromise;
}

interface SdkClient {
  post(path: string, options?: RequestOptions | Promise<RequestOptions>): ApiPromise;
  withOptions(options: unknown): object;
}

/** Wraps a client. `dialects` has the paths whose requests are turns of a conversation. */
export function wrapClient<Client extends object>(
  client: Client,
  dialects: Record<string, Dialect>,
  start: (dialect: Dialect, body: unknown) => Promise<Exchange<unknown>>,
): Client {
  const sdk = client as Client & SdkClient;
  if (typeof sdk?.post !== "function") throw mustBe("client", "a client of the SDK", client);

  const post: SdkClient["post"] = (path, options) => {
    const dialect = dialects[path.split("?")[0] as string];
    if (!dialect) return sdk.post(path, options);
    let exchange: Exchange<unknown>;
    const prepared = Promise.resolve(options).then(async (given) => {
      exchange = await start(dialect, given?.body);
      return { ...given, body: exchange.body };
    });
    return sdk.post(path, prepared)._thenUnwrap((result) => exchange.observe(result));
  };
  const withOptions = (options: unknown): object =>
    wrapClient(sdk.withOptions(options), dialects, start);

  const own = new Map<PropertyKey, unknown>(Object.entries({ post, withOptions }));
  const wrapper: Client = new Proxy(client, {
    get(target, name) {
      if (own.has(name)) return own.get(name);
      const value: unknown = Reflect.get(target, name);
      if (isResourceOf(target, value)) {
        own.set(name, Reflect.construct(value.constructor, [wrapper]));
        return own.get(name);
      }
      // The client's methods use private fields, which a proxy lacks.
      return typeof value === "function" && name !== "constructor" ? value.bind(target) : value;
    },
    set: (target, name, value) => Reflect.set(target, name, value),
  });
  return wrapper;
}

function isResourceOf(client: object, value: unknown): value is object {
  return (value as { _client?: unknown } | null | undefined)?._client === client;
}

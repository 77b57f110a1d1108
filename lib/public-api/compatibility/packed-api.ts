import { type Api, type Packed, PackedList } from "../index.ts";

/** An API as plain data, which can pass between threads. */
export type PackedApi = Omit<Api, "items"> & { readonly items: Packed };

export function pack({ items, ...rest }: Api): PackedApi {
  return { ...rest, items: (items instanceof PackedList ? items : PackedList.of(items)).packed };
}

export function unpack(api: PackedApi): Api {
  return { ...api, items: new PackedList(api.items) };
}

// A bundle of its own, since an install with nothing to do never needs it.

export { placeAgain } from "../lib/install/cache/index.ts";

import { bundle } from "../../scripts/bundle.ts";

/** Tests run the built command, which must never be older than the source. */
export default bundle;

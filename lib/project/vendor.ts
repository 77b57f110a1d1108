/** The file by which a folder of vendored cogs is known. */
export const VENDOR_MARKER = "cog-vendor.json";

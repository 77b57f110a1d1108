export const FULL_MANIFEST = `
[cog]
name = "gears"
version.workspace = true
authors = { workspace = true }
license = "MIT"
readme = "README.md"
verification = "smt"
publish = false
exclude = ["notes"]
[cog.metadata.site]
colour = "red"
[workspace]
members = []
default-members = ["."]
[workspace.package]
version = "1.0.0"
authors = ["Ann"]
[workspace.dependencies]
units = "1"
[dependencies]
units = { workspace = true, default-features = false, features = ["si"] }
clock = { git = "file:///clock", tag = "v1", optional = true }
openssl = { ffi = "system", libraries = ["ssl"] }
[dev-dependencies]
check = "1"
[features]
default = ["dep:clock"]
[patch]
units = { path = "../units" }
[registry]
index = "work"
[require-verification]
units = "formal"
[install]
minimum-release-age = "3d"
minimum-release-age-exclude = ["units"]
[publish]
require-lint = true
[audit]
ignore = [{ id = "A-1", reason = "unused", expires = 2027-03-31 }]
[licenses]
allow = ["MIT"]
exceptions = ["clock"]
[vendor]
dir = "third"
[language]
profile = "systems"
[profile.dev]
verification = "runtime"
[lint]
exclude = ["generated"]
[tool.anything]
publish = 1
`;

export const FULL_CONFIG = `
[registry]
index = "work"
mirrors = ["http://127.0.0.1:3"]
mirror-max-age = "1h"
[registries]
short = "http://127.0.0.1:2"
work = { index = "http://127.0.0.1:1" }
[http]
timeout = 0.5
low-speed-limit = 10
retries = 1
cainfo = "ca.pem"
allow-http = ["work"]
[install]
minimum-release-age = 0
[publish]
require-lint = false
[trust]
"cogs.example.com" = "required"
"github.com/acme/*" = { level = "verified", keys = [] }
[publishers]
"acme-*" = "github.com/alice"
[ipfs]
gateways = ["http://127.0.0.1:4"]
[toolchain]
build = ["verum", "build"]
lint = "verum lint"
`;

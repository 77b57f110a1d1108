import { CogError } from "../../../lib/base/errors/index.ts";

type Environment = Readonly<Record<string, string | undefined>>;

export interface Bucket {
  /** With no slash at the end. */
  readonly url: string;
  /** Empty, or ending in a slash. */
  readonly prefix: string;
  readonly region: string;
  readonly credentials: {
    readonly accessKeyId: string;
    readonly secretAccessKey: string;
    readonly sessionToken?: string;
  };
}

/** Reads `s3://bucket/prefix` and the `AWS_*` variables. No error quotes a value. */
export function bucketAt(address: string, env: Environment): Bucket {
  const [, name, path = ""] = /^s3:\/\/([a-z\d][a-z\d.-]{1,62})(\/.*)?$/.exec(address) ?? [];
  const segments = path.split("/").filter(Boolean);
  if (name === undefined || segments.some((segment) => /^\.\.?$|\p{Cc}/u.test(segment)))
    throw invalid("`--blobs` is not an S3 address", "write s3://BUCKET or s3://BUCKET/PREFIX");
  const region = env.AWS_REGION || env.AWS_DEFAULT_REGION || "us-east-1";
  if (!/^[\w-]+$/.test(region))
    throw invalid("the S3 region is malformed", "set AWS_REGION to a name such as eu-west-1");
  const endpoint = env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL;
  return {
    url: endpoint ? `${customEndpoint(endpoint)}/${name}` : amazonUrl(name, region),
    prefix: segments.map((segment) => `${segment}/`).join(""),
    region,
    credentials: {
      accessKeyId: credential(env, "AWS_ACCESS_KEY_ID"),
      secretAccessKey: credential(env, "AWS_SECRET_ACCESS_KEY"),
      ...(env.AWS_SESSION_TOKEN && { sessionToken: credential(env, "AWS_SESSION_TOKEN") }),
    },
  };
}

/** Amazon's certificate does not cover a bucket with dots as part of the host. */
function amazonUrl(name: string, region: string): string {
  const host = `s3.${region}.amazonaws.com`;
  return name.includes(".") ? `https://${host}/${name}` : `https://${name}.${host}`;
}

function customEndpoint(text: string): string {
  if (/^https?:\/\/[^@?#]+$/i.test(text) && URL.canParse(text))
    return new URL(text).href.replace(/\/$/, "");
  throw invalid("the S3 endpoint is malformed", "set AWS_ENDPOINT_URL to https://HOST[:PORT]");
}

function credential(env: Environment, name: string): string {
  const value = env[name]?.trim() ?? "";
  if (/^[!-~]+$/.test(value)) return value;
  throw invalid(
    value === "" ? `${name} is not set` : `${name} holds a character that no credential has`,
    "`--blobs` takes its credentials from AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY",
  );
}

function invalid(message: string, hint: string): CogError {
  return new CogError("invalid-storage", message, { hint });
}

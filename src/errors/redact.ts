// Keeps secrets out of whatever is shown or stored. Every pattern here is bounded, since the text may be any data.

type Options = Readonly<Record<string, string>>;

/** Spark's mark. */
export const REDACTED = "*********(redacted)";

const SECRET_WORD =
  "password|passwd|pwd|passphrase|secret|token|credentials?|authorization|cookie|jaas\\.config|" +
  "(?:api|access|account|private|secret|keystore|ssl)[._-]?key(?:[._-]?id)?";
/** These options hold whatever a server wants to hear, which is often a key. */
const OPAQUE_OPTION = "headers|openingMessages|heartbeatMessage";
const SECRET_KEY = new RegExp(`${SECRET_WORD}|^(?:${OPAQUE_OPTION})$`, "i");

const QUOTED = `"(?:[^"\\\\]|\\\\.){0,8192}"|'(?:[^'\\\\]|\\\\.){0,8192}'`;

/** In each, the first group is kept and the second is the secret. */
const IN_TEXT = [
  /(:\/\/[^\s/:@]{0,256}:)([^\s/]{1,1024})(?=@)/g,
  /(\b(?:wss?|https?):\/\/)([^\s/:@]{1,1024})(?=@)/gi,
  /([?&;](?:key|auth|jwt|sig|[\w-]{0,32}signature)=)([^\s&;"']{1,8192})/gi,
  new RegExp(`((?:${SECRET_WORD})=)(${QUOTED}|[^\\s&;,"'\`]{1,8192})`, "gi"),
  new RegExp(`((?:${SECRET_WORD})"\\s{0,8}:\\s{0,8})(${QUOTED})`, "gi"),
];
/** An option as a program gives it: `password 'x'`, `"password", "x"` or `password: "x"`. The quote may be unclosed. */
const IN_SOURCE = new RegExp(
  `((?:${SECRET_WORD}|${OPAQUE_OPTION})["'\`]?\\s{0,64}[=:,]?\\s{0,64})(${QUOTED}|(?<=[\\s=:,])["'\`].{0,8192})`,
  "gi",
);

/** Feeds put their keys anywhere after the host. */
const WEB_SOCKET_PATH = /^(wss?:\/\/[^/?]*[/?]).+/is;

/** Shorter values would be found all over a message, and hiding them there would tell what they are. */
const SHORTEST_SOUGHT = 4;

function isSecretKey(key: string): boolean {
  return SECRET_KEY.test(key);
}

/** The options or settings as they may be shown or stored. */
export function redactOptions(options: Options): Record<string, string> {
  return Object.fromEntries(
    Object.entries(options).map(([key, value]) => [
      key,
      isSecretKey(key) ? REDACTED : redact(value.replace(WEB_SOCKET_PATH, `$1${REDACTED}`)),
    ]),
  );
}

/** Hides credentials in URLs and in pairs such as `password=…`, and the secrets of `options` wherever they occur. */
export function redact(text: string, options: Options = {}): string {
  const plain = secretsOf(options).reduce((rest, secret) => rest.replaceAll(secret, REDACTED), text);
  return hide(plain, IN_TEXT, (secret) => (secret.startsWith(REDACTED) ? secret : REDACTED));
}

/** Hides the secrets in a program's text, and moves nothing, so that a position in it stays right. */
export function redactSource(text: string): string {
  return hide(text, [IN_SOURCE, ...IN_TEXT], (secret) => secret.replace(/[^\r\n]/g, "*"));
}

function hide(text: string, patterns: readonly RegExp[], cover: (secret: string) => string): string {
  const replace = (found: string, kept: string, secret: string): string =>
    /^\*+$/.test(secret) ? found : kept + cover(secret);
  return patterns.reduce((rest, pattern) => rest.replace(pattern, replace), text);
}

/** The longest come first, since one may hold another. */
function secretsOf(options: Options): string[] {
  const found = Object.entries(options).flatMap(([key, value]) => [
    ...(isSecretKey(key) ? [value] : []),
    ...IN_TEXT.flatMap((pattern) =>
      [...value.matchAll(pattern)].map(([, , secret]) => secret.replace(/^["']|["']$/g, "")),
    ),
  ]);
  return found.filter(({ length }) => length >= SHORTEST_SOUGHT).sort((a, b) => b.length - a.length);
}

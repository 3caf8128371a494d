import type { CipherGCMTypes } from "node:crypto";
import { MillraceError } from "../../errors/millrace-error.js";
import { T } from "../../plan/data-type.js";
import { type FunctionDefinition, scalar } from "../definition.js";
import { optional } from "../parameters.js";
import { nullUnless, strictScriptSql } from "../scripted.js";

type Bytes = Uint8Array;

const MODES = [
  { mode: "ecb", padding: "pkcs", ivLength: 0 },
  { mode: "cbc", padding: "pkcs", ivLength: 16 },
  { mode: "gcm", padding: "none", ivLength: 12 },
];
const TAG_LENGTH = 16;

function crypto(): typeof import("node:crypto") {
  return process.getBuiltinModule("node:crypto");
}

function chooseCipher(
  key: Bytes,
  mode: string,
  padding: string,
  aad: Bytes,
): { name: CipherGCMTypes; ivLength: number; tagged: boolean } {
  if (![16, 24, 32].includes(key.length)) {
    throw new MillraceError(
      "INVALID_PARAMETER_VALUE.AES_KEY_LENGTH",
      `An AES key has 16, 24 or 32 bytes, not ${key.length}.`,
    );
  }
  const chosen = MODES.find(
    (one) => one.mode === mode.toLowerCase() && [one.padding, "default"].includes(padding.toLowerCase()),
  );
  if (!chosen) {
    const message = `AES has no mode ${mode} with padding ${padding}. Use ECB or CBC with PKCS, or GCM with NONE.`;
    throw new MillraceError("UNSUPPORTED_FEATURE.AES_MODE", message);
  }
  const tagged = chosen.mode === "gcm";
  if (aad.length > 0 && !tagged)
    throw new MillraceError("UNSUPPORTED_FEATURE.AES_MODE_AAD", "Only GCM takes additional authenticated data.");
  return { name: `aes-${8 * key.length}-${chosen.mode}` as CipherGCMTypes, ivLength: chosen.ivLength, tagged };
}

/** The initialization vector, the cipher text, and for GCM the tag. */
function encrypt(plain: Bytes, key: Bytes, mode: string, padding: string, given: Bytes, aad: Bytes): Bytes {
  const { name, ivLength, tagged } = chooseCipher(key, mode, padding, aad);
  const iv = given.length > 0 ? given : crypto().randomBytes(ivLength);
  if (iv.length !== ivLength) {
    const code = ivLength === 0 ? "UNSUPPORTED_FEATURE.AES_MODE_IV" : "INVALID_PARAMETER_VALUE.AES_IV_LENGTH";
    throw new MillraceError(code, `The initialization vector of ${mode} has ${ivLength} bytes, not ${iv.length}.`);
  }
  const cipher = crypto().createCipheriv(name, key, iv);
  if (tagged) cipher.setAAD(aad);
  return Buffer.concat([iv, cipher.update(plain), cipher.final(), ...(tagged ? [cipher.getAuthTag()] : [])]);
}

function decrypt(sealed: Bytes, key: Bytes, mode: string, padding: string, aad: Bytes): Bytes {
  const { name, ivLength, tagged } = chooseCipher(key, mode, padding, aad);
  const end = sealed.length - (tagged ? TAG_LENGTH : 0);
  if (!tagged && end === ivLength) return new Uint8Array();
  try {
    const cipher = crypto().createDecipheriv(name, key, sealed.subarray(0, ivLength));
    if (tagged) cipher.setAAD(aad).setAuthTag(sealed.subarray(Math.max(end, ivLength)));
    return Buffer.concat([cipher.update(sealed.subarray(ivLength, end)), cipher.final()]);
  } catch (cause) {
    const message =
      "The value cannot be decrypted. Check the key and the mode, or use try_aes_decrypt to get NULL instead.";
    throw new MillraceError("INVALID_PARAMETER_VALUE.AES_CRYPTO_ERROR", message, { cause });
  }
}

function hmac(key: Bytes, message: Bytes, algorithm: string): Bytes {
  if (!/^(SHA-?(1|224|256|384|512)|MD5)$/i.test(algorithm)) {
    const choices = "SHA-224, SHA-256, SHA-384, SHA-512, SHA-1 or MD5";
    throw new MillraceError(
      "INVALID_PARAMETER_VALUE.HMAC_ALGORITHM",
      `\`hmac\` has no algorithm '${algorithm}'. Use ${choices}.`,
    );
  }
  if (key.length === 0)
    throw new MillraceError("INVALID_PARAMETER_VALUE.HMAC_CRYPTO_ERROR", "The key of `hmac` must not be empty.");
  return crypto().createHmac(algorithm.replace("-", ""), key).update(message).digest();
}

const AES = [T.binary, T.binary, optional(T.string, "GCM"), optional(T.string, "DEFAULT")];
const OPTIONAL_BYTES = optional(T.binary, new Uint8Array());
const CIPHER = {
  returns: T.binary,
  nullable: true,
  // Spark's defaults for the binary parameters are empty strings, and show as such.
  label: (args: readonly string[], { name }: { name: string }): string =>
    `${name}(${args.map((arg, index) => (index >= AES.length && arg === "X''" ? "" : arg)).join(", ")})`,
};

export const cipherFunctions: readonly FunctionDefinition[] = [
  scalar({
    ...CIPHER,
    name: "aes_encrypt",
    parameters: [...AES, OPTIONAL_BYTES, OPTIONAL_BYTES],
    sql: (args, call) => strictScriptSql(args, call, encrypt),
  }),
  scalar({
    ...CIPHER,
    name: "aes_decrypt",
    aliases: ["try_aes_decrypt"],
    parameters: [...AES, OPTIONAL_BYTES],
    sql: (args, call) => {
      const failing = call.name === "aes_decrypt";
      return strictScriptSql(args, call, (...values: Parameters<typeof decrypt>) =>
        nullUnless(failing, () => decrypt(...values)),
      );
    },
  }),
  scalar({
    ...CIPHER,
    name: "hmac",
    parameters: [T.binary, T.binary, optional(T.string, "SHA-256")],
    sql: (args, call) => strictScriptSql(args, call, hmac),
  }),
];

package org.pgjcache.internal.codec.value;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.HashMap;
import java.util.Map;
import javax.cache.CacheException;
import javax.crypto.Cipher;
import javax.crypto.SecretKey;
import javax.crypto.spec.GCMParameterSpec;
import org.pgjcache.internal.base.Hashes;
import org.pgjcache.internal.codec.format.Envelope;
import org.pgjcache.internal.codec.format.UndecodableException;
import org.pgjcache.internal.codec.key.Key;
import org.pgjcache.internal.config.CacheSettings;
import org.pgjcache.internal.config.Setting;

/**
 * Encrypts another format's bytes with AES-GCM: the tag, four bytes that identify the key, the
 * unpacked length, a random nonce, and the ciphertext. The header, the cache's name and the entry's
 * key are authenticated too, so a value copied to another row is a miss.
 */
final class Encryption {
  private static final int NONCE_START = 9;
  private static final int NONCE = 12;
  private static final int HEADER = NONCE_START + NONCE;
  private static final int TAG = 16;
  private static final SecureRandom RANDOM = new SecureRandom();

  private final CacheSettings cache;
  private final int currentId;
  private final Map<Integer, SecretKey> keys = new HashMap<>();

  Encryption(CacheSettings cache) {
    this.cache = cache;
    this.currentId = id(cache.codec().encryptionKeys().get(0));
    cache.codec().encryptionKeys().forEach(key -> keys.putIfAbsent(id(key), key));
  }

  byte[] encrypt(Key key, byte[] plain) {
    var nonce = new byte[NONCE];
    RANDOM.nextBytes(nonce);
    byte[] stored =
        ByteBuffer.allocate(HEADER + plain.length + TAG)
            .put(Envelope.ENCRYPTED)
            .putInt(currentId)
            .putInt(Envelope.inflatedLength(plain))
            .put(nonce)
            .array();
    try {
      cipher(Cipher.ENCRYPT_MODE, key, stored).doFinal(plain, 0, plain.length, stored, HEADER);
      return stored;
    } catch (GeneralSecurityException e) {
      throw new CacheException(cache.say("cannot encrypt the value"), e);
    }
  }

  byte[] decrypt(Key key, byte[] stored) throws UndecodableException {
    if (stored.length < HEADER + TAG || stored[0] != Envelope.ENCRYPTED) {
      throw new UndecodableException("the value is not encrypted");
    }
    try {
      return cipher(Cipher.DECRYPT_MODE, key, stored)
          .doFinal(stored, HEADER, stored.length - HEADER);
    } catch (GeneralSecurityException e) {
      throw new UndecodableException(
          "the value was altered, or its key is not among " + Setting.ENCRYPTION_KEYS, e);
    }
  }

  private Cipher cipher(int mode, Key key, byte[] stored) throws GeneralSecurityException {
    var cipher = Cipher.getInstance("AES/GCM/NoPadding");
    cipher.init(
        mode,
        keys.get(ByteBuffer.wrap(stored).getInt(1)),
        new GCMParameterSpec(TAG * Byte.SIZE, stored, NONCE_START, NONCE));
    cipher.updateAAD(stored, 0, NONCE_START);
    cipher.updateAAD((cache.name() + '\0' + key.text()).getBytes(UTF_8));
    return cipher;
  }

  private static int id(SecretKey key) {
    return ByteBuffer.wrap(Hashes.sha256(key.getEncoded())).getInt();
  }
}

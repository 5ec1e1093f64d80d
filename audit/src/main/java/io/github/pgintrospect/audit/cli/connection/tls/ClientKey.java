package io.github.pgintrospect.audit.cli.connection.tls;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.AlgorithmParameters;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.X509Certificate;
import java.security.interfaces.RSAKey;
import java.security.spec.InvalidKeySpecException;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import javax.crypto.Cipher;
import javax.crypto.EncryptedPrivateKeyInfo;
import javax.crypto.SecretKey;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;
import javax.net.ssl.X509KeyManager;
import org.jspecify.annotations.Nullable;

/**
 * The client's certificate and key. As with OpenSSL, they are sent whichever authorities the server
 * says that it knows.
 */
public final class ClientKey implements X509KeyManager {
  /** The key is encrypted, and there is no passphrase. */
  public static final class Locked extends Unusable {
    private static final long serialVersionUID = 1;

    Locked(Path file) {
      super(file + " is encrypted: give its passphrase in sslpassword", null);
    }
  }

  private static final String ALIAS = "client";
  private static final int SEQUENCE = 0x30;
  private static final int OCTET_STRING = 0x04;

  private final List<X509Certificate> chain;
  private final PrivateKey key;
  private final Runnable onUse;

  private ClientKey(List<X509Certificate> chain, PrivateKey key, Runnable onUse) {
    this.chain = chain;
    this.key = key;
    this.onUse = onUse;
  }

  /** Says whether the file is PKCS#12, which pgjdbc takes and psql does not. */
  public static boolean holdsCertificate(Path key) {
    return key.toString().matches("(?i).*\\.(p12|pfx)");
  }

  /**
   * Reads a key in PKCS#8, PKCS#1, SEC 1 or PKCS#12 form.
   *
   * @param onUse runs when a server asks for the certificate
   */
  public static ClientKey read(Path certificate, Path file, String passphrase, Runnable onUse)
      throws IOException {
    if (holdsCertificate(file)) {
      return readStore(file, passphrase, onUse);
    }
    List<X509Certificate> chain = Pem.read(certificate).certificates();
    // pgjdbc's users name their keys so, and it takes them whoever can read them.
    if (!file.toString().endsWith(".pk8")) {
      SecretFile.requirePrivate(file, true);
    }
    Pem pem = Pem.read(file);
    if (pem.text().contains("Proc-Type: 4,ENCRYPTED")) {
      throw unreadable(file, "is encrypted in OpenSSL's old form", null);
    }
    List<byte[]> keys = pem.blocks(".*PRIVATE KEY");
    if (keys.isEmpty()) {
      throw new IOException(file + " holds no private key");
    }
    byte[] der = keys.get(0);
    PublicKey owner = chain.get(0).getPublicKey();
    try {
      boolean encrypted = pem.isDer() ? isEncrypted(der) : pem.text().contains("BEGIN ENCRYPTED");
      PrivateKey key = parse(encrypted ? decrypt(file, der, passphrase) : der, owner);
      if (!belongTogether(key, owner)) {
        throw new IOException(file + " is not the key of " + certificate);
      }
      return new ClientKey(chain, key, onUse);
    } catch (GeneralSecurityException e) {
      throw new Unusable(
          file + " is not the key of " + certificate + " in a form that Java reads", e);
    }
  }

  private static ClientKey readStore(Path file, String passphrase, Runnable onUse)
      throws IOException {
    if (!Files.isRegularFile(file)) {
      throw new Unusable(file + " does not exist", null);
    }
    try {
      KeyStore store = KeyStore.getInstance(file.toFile(), passphrase.toCharArray());
      for (String alias : Collections.list(store.aliases())) {
        if (store.getKey(alias, passphrase.toCharArray()) instanceof PrivateKey key) {
          var chain = Arrays.stream(store.getCertificateChain(alias));
          return new ClientKey(chain.map(X509Certificate.class::cast).toList(), key, onUse);
        }
      }
    } catch (IOException | GeneralSecurityException e) {
      throw passphrase.isEmpty()
          ? new Locked(file)
          : new Unusable(file + " is not PKCS#12, or sslpassword is wrong", e);
    }
    throw new Unusable(file + " holds no private key", null);
  }

  /** An encrypted key begins with its algorithm, and each plain form with a version number. */
  private static boolean isEncrypted(byte[] der) {
    return der.length > 1 && afterHeader(der) < der.length && der[afterHeader(der)] == SEQUENCE;
  }

  private static byte[] decrypt(Path file, byte[] der, String passphrase) throws IOException {
    EncryptedPrivateKeyInfo info;
    Cipher cipher;
    try {
      info = new EncryptedPrivateKeyInfo(der);
      AlgorithmParameters parameters = info.getAlgParameters();
      // Java 17 names the cipher of a PBES2 key only through its parameters.
      boolean pbes2 = info.getAlgName().matches("PBES2|1\\.2\\.840\\.113549\\.1\\.5\\.13");
      String algorithm = pbes2 ? String.valueOf(parameters) : info.getAlgName();
      cipher = Cipher.getInstance(algorithm);
      if (passphrase.isEmpty()) {
        throw new Locked(file);
      }
      SecretKey secret =
          SecretKeyFactory.getInstance(algorithm)
              .generateSecret(new PBEKeySpec(passphrase.toCharArray()));
      cipher.init(Cipher.DECRYPT_MODE, secret, parameters);
    } catch (Locked e) {
      throw e;
    } catch (IOException | GeneralSecurityException e) {
      throw unreadable(file, "has a cipher or a passphrase that Java cannot use", e);
    }
    try {
      return info.getKeySpec(cipher).getEncoded();
    } catch (InvalidKeySpecException e) {
      throw new IOException("the passphrase for " + file + " is wrong", e);
    }
  }

  private static Unusable unreadable(Path file, String why, @Nullable Throwable cause) {
    return new Unusable(
        "sslkey %s %s: convert it with openssl pkcs8 -topk8 -v2 aes-256-cbc".formatted(file, why),
        cause);
  }

  /**
   * The JDK reads only PKCS#8. That is a PKCS#1 or SEC 1 key in an envelope which names its
   * algorithm, in the same bytes as the certificate's public key does.
   */
  private static PrivateKey parse(byte[] der, PublicKey owner) throws GeneralSecurityException {
    KeyFactory factory = KeyFactory.getInstance(owner.getAlgorithm());
    try {
      return factory.generatePrivate(new PKCS8EncodedKeySpec(der));
    } catch (InvalidKeySpecException notPkcs8) {
      byte[] publicKey = owner.getEncoded();
      int start = afterHeader(publicKey);
      byte[] algorithm =
          Arrays.copyOfRange(publicKey, start, start + 2 + (publicKey[start + 1] & 0x7F));
      byte[] versionZero = {2, 1, 0};
      return factory.generatePrivate(
          new PKCS8EncodedKeySpec(
              value(SEQUENCE, versionZero, algorithm, value(OCTET_STRING, der))));
    }
  }

  private static int afterHeader(byte[] der) {
    return 2 + (der[1] < 0 ? der[1] & 0x7F : 0);
  }

  private static byte[] value(int tag, byte[]... parts) {
    int length = Arrays.stream(parts).mapToInt(part -> part.length).sum();
    int lengthBytes = length < 128 ? 0 : Integer.BYTES - Integer.numberOfLeadingZeros(length) / 8;
    ByteArrayOutputStream der = new ByteArrayOutputStream();
    der.write(tag);
    der.write(lengthBytes == 0 ? length : 0x80 | lengthBytes);
    der.write(ByteBuffer.allocate(4).putInt(length).array(), 4 - lengthBytes, lengthBytes);
    Arrays.stream(parts).forEach(der::writeBytes);
    return der.toByteArray();
  }

  private static boolean belongTogether(PrivateKey key, PublicKey owner)
      throws GeneralSecurityException {
    if (key instanceof RSAKey mine && owner instanceof RSAKey theirs) {
      return mine.getModulus().equals(theirs.getModulus());
    }
    String algorithm = key.getAlgorithm();
    Signature signature =
        Signature.getInstance(algorithm.equals("EC") ? "SHA256withECDSA" : algorithm);
    byte[] sample = {0};
    signature.initSign(key);
    signature.update(sample);
    byte[] signed = signature.sign();
    signature.initVerify(owner);
    signature.update(sample);
    return signature.verify(signed);
  }

  @Override
  public String chooseClientAlias(String[] types, Principal[] issuers, Socket socket) {
    onUse.run();
    return ALIAS;
  }

  @Override
  public String[] getClientAliases(String type, Principal[] issuers) {
    return new String[] {ALIAS};
  }

  @Override
  public X509Certificate[] getCertificateChain(String alias) {
    return chain.toArray(X509Certificate[]::new);
  }

  @Override
  public PrivateKey getPrivateKey(String alias) {
    return key;
  }

  @Override
  public @Nullable String chooseServerAlias(String type, Principal[] issuers, Socket socket) {
    return null;
  }

  @Override
  public String[] getServerAliases(String type, Principal[] issuers) {
    return new String[0];
  }
}

package io.github.pgintrospect.audit.cli.connection.tls;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509CRL;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Pattern;

/** A file of PEM blocks of any kinds, with any text between them, or of one DER value. */
record Pem(Path file, String text) {
  private static final int LIMIT = 64 << 20;
  private static final Pattern BLOCK =
      Pattern.compile("-----BEGIN ([A-Z0-9 ]+)-----(.*?)-----END \\1-----", Pattern.DOTALL);

  static Pem read(Path file) throws IOException {
    if (!Files.isReadable(file) || Files.isDirectory(file)) {
      throw new IOException(file + " is no readable file");
    }
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(LIMIT + 1);
      if (bytes.length > LIMIT) {
        throw new Unusable(file + " is larger than the limit of 64 MB", null);
      }
      return new Pem(file, new String(bytes, ISO_8859_1));
    }
  }

  boolean isDer() {
    return !text.contains("-----BEGIN ");
  }

  /** Returns the DER of each block whose label matches. */
  List<byte[]> blocks(String label) throws Unusable {
    if (isDer()) {
      return List.of(text.getBytes(ISO_8859_1));
    }
    try {
      return BLOCK
          .matcher(text)
          .results()
          .filter(block -> block.group(1).matches(label))
          .map(block -> Base64.getMimeDecoder().decode(block.group(2)))
          .toList();
    } catch (IllegalArgumentException e) {
      throw new Unusable(file + " has a damaged PEM block", e);
    }
  }

  List<X509Certificate> certificates() throws Unusable {
    return parse(
        "(X509 )?CERTIFICATE",
        "certificate",
        (factory, in) -> (X509Certificate) factory.generateCertificate(in));
  }

  List<X509CRL> revocationLists() throws Unusable {
    return parse("X509 CRL", "revocation list", (factory, in) -> (X509CRL) factory.generateCRL(in));
  }

  private interface Parser<T> {
    T parse(CertificateFactory factory, InputStream in) throws GeneralSecurityException;
  }

  private <T> List<T> parse(String label, String what, Parser<T> parser) throws Unusable {
    List<T> found = new ArrayList<>();
    try {
      for (byte[] der : blocks(label)) {
        found.add(
            parser.parse(CertificateFactory.getInstance("X.509"), new ByteArrayInputStream(der)));
      }
    } catch (GeneralSecurityException e) {
      throw new Unusable(file + " is not a " + what + " that Java can read", e);
    }
    if (found.isEmpty()) {
      throw new Unusable(file + " holds no " + what, null);
    }
    return found;
  }

  /** The text may be a private key. */
  @Override
  public String toString() {
    return file.toString();
  }
}

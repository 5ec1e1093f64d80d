package io.github.pgintrospect.audit.cli.connection.tls;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertPathBuilder;
import java.security.cert.CertPathBuilderException;
import java.security.cert.CertPathValidator;
import java.security.cert.CertPathValidatorException;
import java.security.cert.CertPathValidatorException.BasicReason;
import java.security.cert.CertStore;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.CollectionCertStoreParameters;
import java.security.cert.PKIXBuilderParameters;
import java.security.cert.PKIXCertPathBuilderResult;
import java.security.cert.PKIXParameters;
import java.security.cert.TrustAnchor;
import java.security.cert.X509CRL;
import java.security.cert.X509CertSelector;
import java.security.cert.X509Certificate;
import java.security.interfaces.RSAKey;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;

/**
 * The root certificates and revocation lists that a server's chain must pass. The JDK's own trust
 * manager is laxer than OpenSSL: it trusts an intermediate authority as it would a root, and checks
 * nothing about a root. So the JDK finds a path to a self-signed root, and then validates that path
 * with the root in it.
 */
public final class Authorities {
  private static final String SERVER_AUTHENTICATION = "1.3.6.1.5.5.7.3.1";

  private final String source;
  private final List<X509Certificate> known;
  private final List<X509CRL> lists = new ArrayList<>();
  private boolean checksRevocation;

  private Authorities(String source, List<X509Certificate> known) {
    this.source = source;
    this.known = known;
  }

  /** Trusts the roots in a file. */
  public static Authorities of(Path file) throws IOException {
    return new Authorities(file.toString(), Pem.read(file).certificates());
  }

  /** Trusts what OpenSSL's two variables name or, if both are empty, what Java trusts. */
  public static Authorities ofSystem(String file, String directories)
      throws IOException, GeneralSecurityException {
    List<X509Certificate> known = new ArrayList<>();
    if (file.isEmpty() && directories.isEmpty()) {
      var java = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      java.init((KeyStore) null);
      known.addAll(List.of(((X509TrustManager) java.getTrustManagers()[0]).getAcceptedIssuers()));
      return new Authorities("Java's trust store", known);
    }
    if (!file.isEmpty() && Files.exists(Path.of(file))) {
      known.addAll(Pem.read(Path.of(file)).certificates());
    }
    for (String directory : directories.split(File.pathSeparator, -1)) {
      for (Path each : directory.isEmpty() ? List.<Path>of() : hashed(Path.of(directory), "")) {
        known.addAll(Pem.read(each).certificates());
      }
    }
    return new Authorities("SSL_CERT_FILE or SSL_CERT_DIR", known);
  }

  /** Adds revocation lists. From then on, each authority of a chain must have a current one. */
  public void revokeByFile(Path file) throws IOException {
    checksRevocation = true;
    Instant now = Instant.now();
    // The JDK would allow a quarter of an hour either way.
    Pem.read(file).revocationLists().stream()
        .filter(list -> !list.getThisUpdate().toInstant().isAfter(now))
        .filter(
            list -> list.getNextUpdate() == null || list.getNextUpdate().toInstant().isAfter(now))
        .forEach(lists::add);
  }

  /** Adds the lists of a directory that {@code openssl rehash} has prepared. */
  public void revokeByDirectory(Path directory) throws IOException {
    checksRevocation = true;
    for (Path file : hashed(directory, "r")) {
      revokeByFile(file);
    }
  }

  private static List<Path> hashed(Path directory, String kind) throws IOException {
    if (!Files.isDirectory(directory)) {
      return List.of();
    }
    try (Stream<Path> files = Files.list(directory)) {
      return files
          .filter(file -> file.getFileName().toString().matches("[0-9a-f]{8}\\." + kind + "\\d+"))
          .filter(Files::exists)
          .toList();
    }
  }

  void check(List<X509Certificate> chain) throws GeneralSecurityException {
    if (!isCurrent(chain.get(0))) {
      throw new CertificateException("it has expired or is not valid yet");
    }
    PKIXCertPathBuilderResult found = findRoot(chain);
    List<X509Certificate> path = new ArrayList<>();
    found.getCertPath().getCertificates().forEach(each -> path.add((X509Certificate) each));
    path.add(found.getTrustAnchor().getTrustedCert());
    // With no revocation checker of our own, the JDK reads only these lists and fetches nothing.
    PKIXParameters parameters = new PKIXParameters(Set.of(found.getTrustAnchor()));
    parameters.setRevocationEnabled(checksRevocation);
    parameters.addCertStore(store(lists));
    try {
      CertPathValidator.getInstance("PKIX")
          .validate(CertificateFactory.getInstance("X.509").generateCertPath(path), parameters);
    } catch (CertPathValidatorException e) {
      if (e.getReason() == BasicReason.UNDETERMINED_REVOCATION_STATUS) {
        throw new CertificateException(
            "sslcrl and sslcrldir have no current revocation list for one of its authorities", e);
      }
      throw e;
    }
    checkPurpose(path);
    checkStrength(path);
  }

  private PKIXCertPathBuilderResult findRoot(List<X509Certificate> chain)
      throws GeneralSecurityException {
    String unknown = "no valid chain leads from it to a root certificate in " + source;
    Set<TrustAnchor> roots =
        known.stream()
            .filter(each -> each.getSubjectX500Principal().equals(each.getIssuerX500Principal()))
            .filter(Authorities::isCurrent)
            .map(root -> new TrustAnchor(root, null))
            .collect(Collectors.toSet());
    if (roots.isEmpty()) {
      throw new CertificateException(unknown);
    }
    X509CertSelector server = new X509CertSelector();
    server.setCertificate(chain.get(0));
    PKIXBuilderParameters parameters = new PKIXBuilderParameters(roots, server);
    parameters.setRevocationEnabled(false);
    parameters.setCertStores(List.of(store(known), store(chain)));
    try {
      return (PKIXCertPathBuilderResult) CertPathBuilder.getInstance("PKIX").build(parameters);
    } catch (CertPathBuilderException e) {
      throw new CertificateException(unknown, e);
    }
  }

  private static void checkPurpose(List<X509Certificate> path) throws CertificateException {
    // The first bit is for signatures, the third for sending a key, the fifth for agreeing on one.
    boolean[] uses = path.get(0).getKeyUsage();
    boolean fit = uses == null || uses[0] || uses[2] || uses[4];
    for (X509Certificate certificate : path) {
      List<String> purposes = certificate.getExtendedKeyUsage();
      fit &= purposes == null || purposes.contains(SERVER_AUTHENTICATION);
    }
    if (!fit) {
      throw new CertificateException("it is not meant for a TLS server");
    }
  }

  /** OpenSSL's security level 2, which is Debian's default and, since 3.2, OpenSSL's own. */
  private static void checkStrength(List<X509Certificate> path) throws CertificateException {
    for (int i = 0; i < path.size(); i++) {
      X509Certificate certificate = path.get(i);
      if (certificate.getPublicKey() instanceof RSAKey key && key.getModulus().bitLength() < 2048) {
        throw new CertificateException("its chain has an RSA key of fewer than 2048 bits");
      }
      // Nothing rests on the signature of the root.
      if (i < path.size() - 1 && certificate.getSigAlgName().startsWith("SHA1")) {
        throw new CertificateException("its chain has a signature with SHA-1");
      }
    }
  }

  private static boolean isCurrent(X509Certificate certificate) {
    try {
      certificate.checkValidity();
      return true;
    } catch (CertificateException e) {
      return false;
    }
  }

  private static CertStore store(Collection<?> content) throws GeneralSecurityException {
    return CertStore.getInstance("Collection", new CollectionCertStoreParameters(content));
  }
}

package io.github.pgintrospect.audit.cli.connection.tls;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.security.GeneralSecurityException;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import javax.naming.NamingException;
import javax.naming.directory.Attribute;
import javax.naming.ldap.LdapName;
import javax.naming.ldap.Rdn;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;

/** Accepts the server's certificate where libpq would. */
public final class ServerCheck implements X509TrustManager {
  private static final int DNS_NAME = 2;
  private static final int IP_ADDRESS = 7;

  private final @Nullable Authorities authorities;
  private final @Nullable String host;
  private final boolean numeric;

  /**
   * Checks the chain if there are authorities, and the name if there is a host.
   *
   * @param numeric whether the host is an address
   */
  public ServerCheck(@Nullable Authorities authorities, @Nullable String host, boolean numeric) {
    this.authorities = authorities;
    this.host = host;
    this.numeric = numeric;
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String keyExchange)
      throws CertificateException {
    try {
      if (authorities != null) {
        authorities.check(List.of(chain));
      }
      if (host != null) {
        checkName(chain[0], host);
      }
    } catch (GeneralSecurityException | NamingException | UnknownHostException e) {
      throw new CertificateException("the server's certificate is refused: " + e.getMessage(), e);
    }
  }

  /** The common name counts only where no alternative name is of the same kind as the host. */
  private void checkName(X509Certificate certificate, String host)
      throws CertificateException, NamingException, UnknownHostException {
    List<String> names = new ArrayList<>();
    boolean sameKind = false;
    boolean matched = false;
    Collection<List<?>> alternatives = certificate.getSubjectAlternativeNames();
    for (List<?> alternative : alternatives == null ? List.<List<?>>of() : alternatives) {
      int kind = (Integer) alternative.get(0);
      if (kind == DNS_NAME || kind == IP_ADDRESS) {
        String name = (String) alternative.get(1);
        names.add(name);
        sameKind |= numeric == (kind == IP_ADDRESS);
        matched |= kind == DNS_NAME ? matches(name, host) : numeric && sameAddress(name, host);
      }
    }
    String common = sameKind ? null : commonName(certificate);
    if (common != null) {
      names.add(common);
      matched |= matches(common, host);
    }
    if (!matched) {
      throw new CertificateException("it is for " + names + ", and not for " + host);
    }
  }

  private static boolean sameAddress(String listed, String host) throws UnknownHostException {
    // An address with a mask is no address, and would be looked up as a name.
    return !listed.contains("/")
        && InetAddress.getByName(listed).equals(InetAddress.getByName(host));
  }

  /** libpq takes the first of several, and pgjdbc the last. */
  private static @Nullable String commonName(X509Certificate certificate) throws NamingException {
    for (Rdn part : new LdapName(certificate.getSubjectX500Principal().getName()).getRdns()) {
      Attribute name = part.toAttributes().get("CN");
      if (name != null) {
        return name.get() instanceof String text ? text : null;
      }
    }
    return null;
  }

  /** A wildcard stands for the whole of the first label. */
  private static boolean matches(String listed, String host) {
    String pattern = listed.toLowerCase(Locale.ROOT);
    String name = host.toLowerCase(Locale.ROOT);
    int dot = name.indexOf('.');
    return (pattern.equals(name)
            || (dot > 0 && pattern.length() > 2 && pattern.equals("*" + name.substring(dot))))
        // Lower case turns a few other letters, such as the Kelvin sign, into ASCII.
        && (listed.equals(host) || listed.chars().allMatch(letter -> letter < 128));
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String keyExchange)
      throws CertificateException {
    throw new CertificateException("this is a client");
  }

  @Override
  public X509Certificate[] getAcceptedIssuers() {
    return new X509Certificate[0];
  }
}

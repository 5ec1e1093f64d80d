/** Reads the certificates and keys that psql reads, and applies its checks with the JDK's TLS. */
@NullMarked
package io.github.pgintrospect.audit.cli.connection.tls;

import org.jspecify.annotations.NullMarked;

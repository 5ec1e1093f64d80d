/** Finds the server as psql would, and connects to it. */
@NullMarked
package io.github.pgintrospect.audit.cli.connection;

import org.jspecify.annotations.NullMarked;

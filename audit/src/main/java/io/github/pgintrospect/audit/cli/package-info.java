/** The command line. */
@NullMarked
package io.github.pgintrospect.audit.cli;

import org.jspecify.annotations.NullMarked;

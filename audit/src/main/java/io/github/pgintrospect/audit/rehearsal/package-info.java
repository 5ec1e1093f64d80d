/** What a migration would do to access, found by running it and rolling it back. */
@NullMarked
package io.github.pgintrospect.audit.rehearsal;

import org.jspecify.annotations.NullMarked;

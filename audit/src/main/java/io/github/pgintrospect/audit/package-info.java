/** Audits the privileges of a database. Start at {@link io.github.pgintrospect.audit.Audit}. */
@NullMarked
package io.github.pgintrospect.audit;

import org.jspecify.annotations.NullMarked;

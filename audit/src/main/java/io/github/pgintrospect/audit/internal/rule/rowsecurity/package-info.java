/** Rules about row security. */
@NullMarked
package io.github.pgintrospect.audit.internal.rule.rowsecurity;

import org.jspecify.annotations.NullMarked;

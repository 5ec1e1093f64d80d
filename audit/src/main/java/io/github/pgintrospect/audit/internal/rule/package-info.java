/** The audit's rules, one to a file. Each is a pure function of a snapshot. */
@NullMarked
package io.github.pgintrospect.audit.internal.rule;

import org.jspecify.annotations.NullMarked;

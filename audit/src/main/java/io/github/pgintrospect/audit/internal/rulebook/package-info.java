/** The list of the rules, and what they find together. */
@NullMarked
package io.github.pgintrospect.audit.internal.rulebook;

import org.jspecify.annotations.NullMarked;

/** Rules about grants that do not work. */
@NullMarked
package io.github.pgintrospect.audit.internal.rule.grants;

import org.jspecify.annotations.NullMarked;

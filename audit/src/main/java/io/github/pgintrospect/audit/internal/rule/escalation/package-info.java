/** Rules about ways to more power. */
@NullMarked
package io.github.pgintrospect.audit.internal.rule.escalation;

import org.jspecify.annotations.NullMarked;

/** Rules about sequences that will fail. */
@NullMarked
package io.github.pgintrospect.audit.internal.rule.sequence;

import org.jspecify.annotations.NullMarked;

/** Rules about what is open to everyone or to strangers. */
@NullMarked
package io.github.pgintrospect.audit.internal.rule.exposure;

import org.jspecify.annotations.NullMarked;

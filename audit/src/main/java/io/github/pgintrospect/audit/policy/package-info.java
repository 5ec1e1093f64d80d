/** Checks a database against a declared policy of who should have what. */
@NullMarked
package io.github.pgintrospect.audit.policy;

import org.jspecify.annotations.NullMarked;

/** The rules about how the server lets clients in. */
@NullMarked
package io.github.pgintrospect.audit.internal.rule.authentication;

import org.jspecify.annotations.NullMarked;

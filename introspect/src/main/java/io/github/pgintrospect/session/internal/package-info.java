/** The implementation of {@link io.github.pgintrospect.session.Session}. */
@NullMarked
package io.github.pgintrospect.session.internal;

import org.jspecify.annotations.NullMarked;

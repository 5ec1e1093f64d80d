/** This session and its server: search path, users, version and settings. */
@NullMarked
package io.github.pgintrospect.session;

import org.jspecify.annotations.NullMarked;

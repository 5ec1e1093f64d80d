/** Says which roles can get code to run, for the routes and for the audit. */
@NullMarked
package io.github.pgintrospect.access.internal.running;

import org.jspecify.annotations.NullMarked;

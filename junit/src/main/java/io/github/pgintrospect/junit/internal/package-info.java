/** Hears what tests have the application do, and holds that against a policy. */
@NullMarked
package io.github.pgintrospect.junit.internal;

import org.jspecify.annotations.NullMarked;

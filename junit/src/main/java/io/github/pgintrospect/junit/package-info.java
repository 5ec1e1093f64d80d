/** Least privilege as a test: see {@link io.github.pgintrospect.junit.LeastPrivilege}. */
@NullMarked
package io.github.pgintrospect.junit;

import org.jspecify.annotations.NullMarked;

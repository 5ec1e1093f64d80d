/** Embedded PostgreSQL for the tests, the demo and the benchmarks. */
@NullMarked
package io.github.pgintrospect.testkit;

import org.jspecify.annotations.NullMarked;

/** What {@code mvn -q -Dquick -Pbenchmarks} runs. {@code docs/performance.md} has the method. */
@NullMarked
package io.github.pgintrospect.benchmarks;

import org.jspecify.annotations.NullMarked;

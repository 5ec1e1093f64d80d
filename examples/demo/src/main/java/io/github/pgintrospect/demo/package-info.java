/** What {@code mvn -q -Pdemo} runs. */
@NullMarked
package io.github.pgintrospect.demo;

import org.jspecify.annotations.NullMarked;

package io.github.pgintrospect.internal.cache;

/**
 * When something was known to be true.
 *
 * @param generation the number of changes that this JVM had published
 * @param nanos the time on the connection's clock
 */
record Moment(long generation, long nanos) {
  Moment earlier(Moment other) {
    return new Moment(
        Math.min(generation, other.generation), nanos - other.nanos < 0 ? nanos : other.nanos);
  }
}

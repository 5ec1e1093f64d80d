package io.github.pgintrospect.benchmarks;

import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleBinaryOperator;
import java.util.stream.IntStream;

/** One figure from each round of a measurement, in the order of the rounds. */
record Samples(List<Double> values) {
  Samples {
    values = List.copyOf(values);
  }

  double median() {
    return quantile(0.5);
  }

  double quantile(double share) {
    List<Double> sorted = values.stream().sorted().toList();
    double at = share * (sorted.size() - 1);
    double below = sorted.get((int) Math.floor(at));
    return below + (sorted.get((int) Math.ceil(at)) - below) * (at - Math.floor(at));
  }

  /** Pairs each round with the same round of another, so that a slow spell hits both alike. */
  Samples with(Samples other, DoubleBinaryOperator pairing) {
    return new Samples(
        IntStream.range(0, values.size())
            .mapToObj(i -> pairing.applyAsDouble(values.get(i), other.values.get(i)))
            .toList());
  }

  /** Splits the figures of contenders that took turns. */
  List<Samples> deal(int contenders) {
    List<Samples> hands = new ArrayList<>();
    for (int first = 0; first < contenders; first++) {
      hands.add(
          new Samples(
              IntStream.iterate(first, i -> i < values.size(), i -> i + contenders)
                  .mapToObj(values::get)
                  .toList()));
    }
    return hands;
  }

  /** The lowest, middle or highest third of the figures, in order. */
  Samples third(int which) {
    int size = values.size() / 3;
    int from = which * (values.size() - size) / 2;
    return new Samples(values.stream().sorted().skip(from).limit(size).toList());
  }
}

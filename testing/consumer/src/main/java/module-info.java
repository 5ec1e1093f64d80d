/** Needs no line for the driver, which is found as a service. */
module example.consumer {
  requires io.github.pgintrospect.audit;
}

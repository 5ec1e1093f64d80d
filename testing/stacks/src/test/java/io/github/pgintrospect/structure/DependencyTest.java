package io.github.pgintrospect.structure;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;

/** Packages depend on each other in one direction. */
class DependencyTest {
  private static final String ROOT = "io.github.pgintrospect";

  /**
   * A layer holds the packages beneath its name that no other layer claims. It may use only those
   * before it. The empty name is {@code Introspector} with its cache.
   */
  private static final List<String> LAYERS =
      List.of(
          ".name",
          ".internal.sql",
          ".internal.thread",
          ".internal.query",
          ".object",
          ".role",
          ".privilege",
          ".session",
          ".storage",
          ".type",
          ".routine",
          ".definition",
          ".sequence",
          ".table",
          ".transaction",
          ".access",
          "",
          ".driver",
          ".audit.internal.file",
          ".audit.internal.text",
          ".audit",
          ".audit.cluster",
          ".audit.drift",
          ".audit.policy",
          ".audit.needs",
          ".audit.rehearsal",
          ".audit.report",
          ".audit.cli");

  private static final String VOCABULARY =
      ROOT
          + "\\.(internal\\.query\\.Feature|(access\\.internal\\.(change|running)|internal\\.(sql|thread)|name\\.internal|privilege\\.internal\\.kind)\\..*)";

  private record Use(String user, String used) {}

  private static final List<Use> uses =
      new ClassFileImporter()
              .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
              .withImportOption(location -> !location.contains("/pgintrospect/testkit/"))
              .importPackages(ROOT)
              .stream()
              .flatMap(type -> type.getDirectDependenciesFromSelf().stream())
              .map(
                  use ->
                      new Use(
                          use.getOriginClass().getName(),
                          use.getTargetClass().getBaseComponentType().getName()))
              .distinct()
              .toList();

  @Test
  void aLayerUsesOnlyThoseBeforeIt() {
    assertThat(uses.stream().map(use -> layer(use.user))).containsAll(LAYERS);
    assertThat(uses)
        .filteredOn(use -> use.used.startsWith(ROOT))
        .filteredOn(use -> LAYERS.indexOf(layer(use.used)) > LAYERS.indexOf(layer(use.user)))
        .isEmpty();
  }

  @Test
  void theAuditUsesOnlyTheExportedApiAndTheSharedVocabulary() {
    assertThat(uses)
        .filteredOn(use -> use.user.startsWith(ROOT + ".audit") && use.used.startsWith(ROOT))
        .filteredOn(use -> !use.used.startsWith(ROOT + ".audit"))
        .filteredOn(use -> !use.used.matches(VOCABULARY))
        // A rehearsal asks its own questions in the middle of a migration.
        .filteredOn(
            use ->
                !(use.user.startsWith(ROOT + ".audit.rehearsal.")
                    && use.used.startsWith(ROOT + ".internal.query.")))
        .isNotEmpty()
        .noneMatch(use -> use.used.contains(".internal.") || use.used.contains(".driver."));
  }

  /** An exported package may call its own implementation, whose types are its own in turn. */
  @Test
  void noPackagesDependOnEachOtherInACircle() {
    Map<String, Set<String>> graph = new TreeMap<>();
    for (Use use : uses) {
      String from = use.user.substring(0, use.user.lastIndexOf('.'));
      String to = use.used.substring(0, Math.max(0, use.used.lastIndexOf('.')));
      boolean facade = !from.contains(".internal") && to.matches(from + "\\.(internal|bean).*");
      if (to.startsWith(ROOT) && !to.equals(from) && !facade) {
        graph.computeIfAbsent(from, first -> new TreeSet<>()).add(to);
      }
    }
    assertThat(graph.get(ROOT + ".access.internal.trace"))
        .contains(ROOT + ".access.internal.model");
    // What is left when all that is at either end of a chain has gone lies on a circle.
    for (int before = 0; before != graph.size(); ) {
      before = graph.size();
      graph.values().forEach(used -> used.retainAll(graph.keySet()));
      graph.values().removeIf(Set::isEmpty);
      graph.keySet().retainAll(graph.values().stream().flatMap(Set::stream).toList());
    }
    assertThat(graph).isEmpty();
  }

  @Test
  void rulesDoNoInputOrOutput() {
    assertThat(uses)
        .filteredOn(use -> use.user.startsWith(ROOT + ".audit.internal.rule."))
        .isNotEmpty()
        .filteredOn(use -> !use.used.equals("java.sql.SQLException"))
        .noneMatch(use -> use.used.matches("java\\.(sql|io|nio|net)\\..*|.*\\.Introspector"));
  }

  @Test
  void theAccessModelDoesNoInputOrOutput() {
    assertThat(uses)
        .filteredOn(
            use -> use.user.matches(ROOT + "\\.access\\.internal\\.(change|model|trace|tree)\\..*"))
        .isNotEmpty()
        .filteredOn(use -> !use.used.matches("java\\.(sql\\.SQLException|nio\\.(Byte|charset).*)"))
        .filteredOn(use -> !use.used.matches(VOCABULARY))
        .noneMatch(use -> use.used.matches("java\\.(sql|io|nio|net)\\..*|.*\\.(read|query)\\..*"));
  }

  @Test
  void onlyTheEntryPointsKnowHowTheFamiliesAreWired() {
    assertThat(uses)
        .filteredOn(use -> use.used.startsWith(ROOT + ".internal.wiring."))
        .isNotEmpty()
        .allMatch(
            use -> use.user.matches(ROOT + "\\.(Introspector|(internal\\.wiring|driver)\\..*)"));
  }

  private static String layer(String className) {
    return LAYERS.stream()
        .filter(layer -> className.startsWith(ROOT + layer + "."))
        .max(Comparator.comparingInt(String::length))
        .orElseThrow();
  }
}

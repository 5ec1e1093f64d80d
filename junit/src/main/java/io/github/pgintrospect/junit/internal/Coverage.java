package io.github.pgintrospect.junit.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.audit.internal.text.Printable;
import io.github.pgintrospect.audit.needs.internal.Reach;
import io.github.pgintrospect.audit.needs.internal.Remarks;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.CodeSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Says what no test touched. A build may spread its tests over several JVMs, so what each class
 * touched is kept in the build's folder until that class runs again or is gone.
 */
final class Coverage {
  private final String name;
  private final Map<Class<?>, Set<Observation>> byClass = new HashMap<>();

  Coverage(String role, Path policy) {
    int unique = List.of(role, policy.toAbsolutePath().normalize().toString()).hashCode();
    name = role.replaceAll("\\W", "_") + "-" + Integer.toHexString(unique);
  }

  void add(Class<?> test, Set<Observation> work) {
    byClass.computeIfAbsent(test, unused -> new HashSet<>()).addAll(work);
  }

  /** Returns the lines of the summary. Some class must have been added. */
  List<String> report(AccessModel model) throws IOException {
    Class<?> test = byClass.keySet().iterator().next();
    Path folder = buildFolder(test);
    if (folder == null) {
      return summary(untouched(merge("", test, model), model));
    }
    Path list = folder.resolve("pgintrospect").resolve(name + ".untouched.txt");
    List<String> lines = new ArrayList<>();
    SharedFile.change(
        list.resolveSibling(name + ".touched.tsv"),
        earlier -> {
          String all = merge(earlier, test, model);
          List<ObjectId> untouched = untouched(all, model);
          Files.write(list, untouched.stream().map(Coverage::text).toList());
          summary(untouched).forEach(line -> lines.add(line + " (all are in " + list + ")"));
          return all;
        });
    return lines;
  }

  private static List<String> summary(List<ObjectId> untouched) {
    return untouched.isEmpty() ? List.of() : List.of(Printable.text(Remarks.untouched(untouched)));
  }

  /** A line has a class, a tab and an object. */
  private String merge(String earlier, Class<?> test, AccessModel model) {
    Set<String> ran = byClass.keySet().stream().map(Class::getName).collect(Collectors.toSet());
    Map<String, Boolean> kept = new HashMap<>();
    Set<String> lines = new TreeSet<>();
    for (String line : earlier.lines().filter(each -> each.contains("\t")).toList()) {
      if (kept.computeIfAbsent(
          line.substring(0, line.indexOf('\t')),
          other ->
              !ran.contains(other)
                  && test.getResource("/" + other.replace('.', '/') + ".class") != null)) {
        lines.add(line);
      }
    }
    byClass.forEach(
        (type, work) ->
            new Reach(work, model)
                .touched()
                .forEach(id -> lines.add(type.getName() + "\t" + text(id))));
    return lines.stream().map(line -> line + "\n").collect(Collectors.joining());
  }

  private static List<ObjectId> untouched(String lines, AccessModel model) {
    Set<String> touched =
        lines
            .lines()
            .map(line -> line.substring(line.indexOf('\t') + 1))
            .collect(Collectors.toSet());
    return Reach.untouched(
        model.snapshot().objects().stream()
            .map(SecuredObject::id)
            .filter(id -> touched.contains(text(id)))
            .collect(Collectors.toSet()),
        model);
  }

  private static String text(ObjectId id) {
    return Printable.text(id.describe());
  }

  private static @Nullable Path buildFolder(Class<?> test) {
    CodeSource source = test.getProtectionDomain().getCodeSource();
    if (source == null
        || source.getLocation() == null
        || !source.getLocation().getProtocol().equals("file")) {
      return null;
    }
    try {
      Path folder = Path.of(source.getLocation().toURI());
      while (folder != null && !String.valueOf(folder.getFileName()).matches("target|build|out")) {
        folder = folder.getParent();
      }
      return folder;
    } catch (URISyntaxException noPath) {
      return null;
    }
  }
}

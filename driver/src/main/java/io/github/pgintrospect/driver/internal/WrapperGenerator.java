package io.github.pgintrospect.driver.internal;

import static net.bytebuddy.matcher.ElementMatchers.is;
import static net.bytebuddy.matcher.ElementMatchers.named;
import static net.bytebuddy.matcher.ElementMatchers.takesArguments;

import java.io.File;
import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import net.bytebuddy.ByteBuddy;
import net.bytebuddy.ClassFileVersion;
import net.bytebuddy.description.method.MethodDescription;
import net.bytebuddy.dynamic.DynamicType;
import net.bytebuddy.dynamic.scaffold.subclass.ConstructorStrategy;
import net.bytebuddy.implementation.Implementation;
import net.bytebuddy.implementation.MethodCall;
import net.bytebuddy.implementation.bytecode.assign.Assigner;

/**
 * Completes the wrappers during the build, and is left out of the jar.
 *
 * <p>For each wrapper that {@link Generated} returns, it writes a subclass with every interface
 * method that the wrapper does not define. Such a method calls the first {@link Forward} field
 * whose type has it. If the wrapper has a method {@code wrap} for exactly the result's type, the
 * result passes through that.
 */
public final class WrapperGenerator {
  private static final ByteBuddy BYTE_BUDDY = new ByteBuddy(ClassFileVersion.JAVA_V17);

  private WrapperGenerator() {}

  /** Takes the folder of the compiled classes. */
  public static void main(String[] arguments) throws IOException {
    File classes = new File(arguments[0]);
    DynamicType.Builder<Generated> factory = BYTE_BUDDY.redefine(Generated.class);
    for (Method maker : Generated.class.getDeclaredMethods()) {
      if (!Modifier.isPrivate(maker.getModifiers())) {
        DynamicType subclass = complete(maker.getReturnType());
        subclass.saveIn(classes);
        MethodDescription constructor =
            subclass
                .getTypeDescription()
                .getDeclaredMethods()
                .filter(MethodDescription::isConstructor)
                .getOnly();
        factory =
            factory
                .method(is(maker))
                .intercept(MethodCall.construct(constructor).withAllArguments());
      }
    }
    factory.make().saveIn(classes);
  }

  private static DynamicType complete(Class<?> wrapper) {
    String name = "Forwarding" + wrapper.getSimpleName().replace("Wrapper", "");
    DynamicType.Builder<?> subclass =
        BYTE_BUDDY
            .subclass(wrapper, ConstructorStrategy.Default.IMITATE_SUPER_CLASS)
            .name(wrapper.getPackageName() + "." + name)
            .modifiers(Modifier.PUBLIC | Modifier.FINAL);
    // The order of getMethods varies, and the build is reproducible.
    List<Method> methods =
        Stream.of(wrapper.getMethods()).sorted(Comparator.comparing(Method::toString)).toList();
    for (Method method : methods) {
      if (method.getDeclaringClass().isInterface()) {
        subclass =
            subclass
                .method(named(method.getName()).and(takesArguments(method.getParameterTypes())))
                .intercept(forward(wrapper, method));
      }
    }
    return subclass.make();
  }

  private static Implementation forward(Class<?> wrapper, Method method) {
    for (Field field : lineage(wrapper).flatMap(c -> Stream.of(c.getDeclaredFields())).toList()) {
      Optional<Method> target =
          find(
              Stream.of(field.getType().getMethods()),
              method.getName(),
              method.getParameterTypes());
      if (target.isPresent() && field.isAnnotationPresent(Forward.class)) {
        MethodCall call = MethodCall.invoke(target.get()).onField(field).withAllArguments();
        Stream<Method> own = lineage(wrapper).flatMap(c -> Stream.of(c.getDeclaredMethods()));
        return find(own, "wrap", method.getReturnType())
            .map(wrap -> MethodCall.invoke(wrap).withMethodCall(call))
            .orElse(call)
            .withAssigner(Assigner.DEFAULT, Assigner.Typing.DYNAMIC);
      }
    }
    throw new IllegalStateException("No field of " + wrapper + " has " + method);
  }

  private static Stream<Class<?>> lineage(Class<?> type) {
    return Stream.<Class<?>>iterate(type, c -> c != Object.class, Class::getSuperclass);
  }

  private static Optional<Method> find(Stream<Method> methods, String name, Class<?>... types) {
    return methods
        .filter(m -> m.getName().equals(name) && Arrays.equals(m.getParameterTypes(), types))
        .min(Comparator.comparing(Method::toString));
  }
}

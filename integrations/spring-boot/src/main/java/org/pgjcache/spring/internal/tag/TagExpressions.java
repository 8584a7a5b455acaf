package org.pgjcache.spring.internal.tag;

import static java.util.Objects.requireNonNull;

import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.context.expression.BeanFactoryResolver;
import org.springframework.context.expression.MethodBasedEvaluationContext;
import org.springframework.core.DefaultParameterNameDiscoverer;
import org.springframework.core.ParameterNameDiscoverer;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.expression.Expression;
import org.springframework.expression.spel.SpelNode;
import org.springframework.expression.spel.ast.VariableReference;
import org.springframework.expression.spel.standard.SpelExpression;
import org.springframework.expression.spel.standard.SpelExpressionParser;
import org.springframework.util.ClassUtils;
import org.springframework.util.ObjectUtils;

/** The expressions of one of a method's tag annotations. */
public final class TagExpressions {

  private static final ParameterNameDiscoverer NAMES = new DefaultParameterNameDiscoverer();

  /** What an expression knows as {@code #root}. */
  @SuppressWarnings("ArrayRecordComponent")
  public record Root(
      Method method,
      String methodName,
      @Nullable Object[] args,
      Object target,
      Class<?> targetClass) {}

  private final Method method;
  private final BeanFactory beans;
  private final List<Expression> ofArguments = new ArrayList<>();
  private final List<Expression> ofResult = new ArrayList<>();

  private TagExpressions(Method method, String[] texts, BeanFactory beans) {
    this.method = method;
    this.beans = beans;
    for (String text : texts) {
      SpelExpression expression = new SpelExpressionParser().parseRaw(text);
      List<String> variables = variablesIn(expression.getAST()).toList();
      variables.forEach(this::checkKnown);
      (variables.contains("#result") ? ofResult : ofArguments).add(expression);
    }
  }

  /** Returns null if the method, as the class has it, lacks the annotation. */
  public static <A extends Annotation> @Nullable TagExpressions on(
      Method called,
      Class<?> owner,
      Class<A> kind,
      Function<A, String[]> texts,
      BeanFactory beans) {
    Method method = AopUtils.getMostSpecificMethod(called, ClassUtils.getUserClass(owner));
    A annotation = AnnotatedElementUtils.findMergedAnnotation(method, kind);
    return annotation == null ? null : new TagExpressions(method, texts.apply(annotation), beans);
  }

  /** Returns the tags that need no result. */
  public List<String> before(MethodInvocation call) {
    return evaluate(ofArguments, call, null);
  }

  /** Returns the others. */
  public List<String> after(MethodInvocation call, @Nullable Object result) {
    return evaluate(
        ofResult, call, result instanceof Optional<?> optional ? optional.orElse(null) : result);
  }

  public boolean needsResult() {
    return !ofResult.isEmpty();
  }

  /** SpEL takes an unknown variable for null, which would give a tag that nobody invalidates. */
  private void checkKnown(String variable) {
    String[] names = NAMES.getParameterNames(method);
    var known = new ArrayList<>(List.of("root", "this", "result"));
    for (int i = 0; i < method.getParameterCount(); i++) {
      known.addAll(List.of("a" + i, "p" + i));
    }
    if (names != null) {
      known.addAll(Arrays.asList(names));
    }
    if (!known.contains(variable.substring(1))) {
      throw new IllegalStateException(
          "A tag of "
              + ClassUtils.getQualifiedMethodName(method)
              + " uses "
              + variable
              + ", which is none of its parameters"
              + (names == null ? ". Compile with -parameters, or write #p0 for the first" : ""));
    }
  }

  private static Stream<String> variablesIn(SpelNode node) {
    return node instanceof VariableReference
        ? Stream.of(node.toStringAST())
        : IntStream.range(0, node.getChildCount())
            .mapToObj(node::getChild)
            .flatMap(TagExpressions::variablesIn);
  }

  private List<String> evaluate(
      List<Expression> expressions, MethodInvocation call, @Nullable Object result) {
    var tags = new ArrayList<String>();
    if (!expressions.isEmpty()) {
      Object target = requireNonNull(call.getThis());
      var context =
          new MethodBasedEvaluationContext(
              new Root(method, method.getName(), call.getArguments(), target, target.getClass()),
              method,
              call.getArguments(),
              NAMES);
      context.setBeanResolver(new BeanFactoryResolver(beans));
      context.setVariable("result", result);
      expressions.forEach(expression -> add(expression.getValue(context), tags));
    }
    return tags;
  }

  private static void add(@Nullable Object value, List<String> tags) {
    if (value instanceof Collection<?> several) {
      several.forEach(one -> add(one, tags));
    } else if (ObjectUtils.isArray(value)) {
      add(Arrays.asList(ObjectUtils.toObjectArray(value)), tags);
    } else if (value != null) {
      tags.add(value.toString());
    }
  }
}

package org.pgjcache.spring.internal.transaction;

import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;
import org.springframework.web.context.request.RequestAttributes;
import org.springframework.web.context.request.RequestContextHolder;

/** The web request that a thread is serving. */
public record WebRequest(long began) {
  private static final ThreadLocal<@Nullable WebRequest> CURRENT = new ThreadLocal<>();

  private static final boolean HAS_WEB =
      ClassUtils.isPresent(
          "org.springframework.web.context.request.RequestContextHolder",
          WebRequest.class.getClassLoader());

  static final String ATTRIBUTE = WebRequest.class.getName();

  public static @Nullable WebRequest current() {
    WebRequest filtered = CURRENT.get();
    return filtered == null && HAS_WEB ? HandedOver.current() : filtered;
  }

  /** Spring hands a request on to the thread that runs a controller's {@code Callable}. */
  private static final class HandedOver {
    static @Nullable WebRequest current() {
      RequestAttributes request = RequestContextHolder.getRequestAttributes();
      try {
        return request == null
            ? null
            : (WebRequest) request.getAttribute(ATTRIBUTE, RequestAttributes.SCOPE_REQUEST);
      } catch (IllegalStateException over) {
        return null;
      }
    }
  }

  static void setCurrent(@Nullable WebRequest request) {
    CURRENT.set(request);
  }
}

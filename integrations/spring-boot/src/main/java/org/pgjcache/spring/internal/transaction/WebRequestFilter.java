package org.pgjcache.spring.internal.transaction;

import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import java.io.IOException;
import org.springframework.core.Ordered;

/** Notes when each request began. */
public final class WebRequestFilter implements Filter, Ordered {

  @Override
  public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    if (request.getAttribute(WebRequest.ATTRIBUTE) == null) {
      request.setAttribute(WebRequest.ATTRIBUTE, new WebRequest(System.nanoTime()));
    }
    WebRequest outer = WebRequest.current();
    WebRequest.setCurrent((WebRequest) request.getAttribute(WebRequest.ATTRIBUTE));
    try {
      chain.doFilter(request, response);
    } finally {
      WebRequest.setCurrent(outer);
    }
  }

  @Override
  public int getOrder() {
    return HIGHEST_PRECEDENCE;
  }
}

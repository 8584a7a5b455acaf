package org.pgjcache.spring.internal.transaction;

import java.util.ArrayList;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.PriorityOrdered;
import org.springframework.transaction.ConfigurableTransactionManager;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionExecution;
import org.springframework.transaction.TransactionExecutionListener;

/**
 * Has each transaction manager say when a transaction begins. What a transaction reads may be as
 * old as that, through a snapshot or a persistence context.
 */
public final class TransactionStarts implements BeanPostProcessor, PriorityOrdered {
  @Override
  public Object postProcessBeforeInitialization(Object bean, String name) {
    if (bean instanceof ConfigurableTransactionManager manager) {
      var listeners = new ArrayList<>(manager.getTransactionExecutionListeners());
      listeners.add(
          0, bean instanceof PlatformTransactionManager ? new Listener() : new ReactiveListener());
      manager.setTransactionExecutionListeners(listeners);
    }
    return bean;
  }

  @Override
  public int getOrder() {
    return LOWEST_PRECEDENCE;
  }

  private static final class ReactiveListener implements TransactionExecutionListener {
    @Override
    public void beforeRollback(TransactionExecution transaction) {
      if (!transaction.isReadOnly()) {
        Detours.noteReactiveRollback();
      }
    }
  }

  private static final class Listener implements TransactionExecutionListener {
    private static final ThreadLocal<Long> BEGAN = new ThreadLocal<>();

    /**
     * Only now can a persistence context that is older than the transaction be told from its own.
     */
    @Override
    public void beforeBegin(TransactionExecution transaction) {
      BEGAN.set(Scopes.horizon());
    }

    @Override
    public void afterBegin(TransactionExecution transaction, @Nullable Throwable failure) {
      Long began = BEGAN.get();
      BEGAN.remove();
      if (failure == null && began != null && transaction.isNewTransaction()) {
        ThreadTransaction.begin(began);
      }
    }
  }
}

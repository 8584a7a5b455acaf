/** What {@code demo.sh} runs. */
@NullMarked
package org.pgjcache.examples.demo;

import org.jspecify.annotations.NullMarked;

package garden.web;

import org.springframework.context.*;

public class Profiles implements ApplicationContextInitializer<ConfigurableApplicationContext> {
    @Override
    public void initialize(ConfigurableApplicationContext context) { context.getEnvironment().addActiveProfile("outdoors"); }
}

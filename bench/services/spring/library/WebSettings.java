package library;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.List;
import library.model.Isbn;
import library.web.*;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.context.annotation.*;
import org.springframework.format.FormatterRegistry;
import org.springframework.http.converter.*;
import org.springframework.http.converter.json.MappingJackson2HttpMessageConverter;
import org.springframework.web.method.support.HandlerMethodArgumentResolver;
import org.springframework.web.servlet.config.annotation.*;
import org.springframework.web.servlet.view.BeanNameViewResolver;

@Configuration
@EnableWebMvc
public class WebSettings extends WebMvcConfigurerAdapter {
    @Autowired private ObjectMapper mapper;

    @Bean
    BeanNameViewResolver views() {
        return new BeanNameViewResolver();
    }

    @Override
    public void addInterceptors(InterceptorRegistry registry) {
        registry.addInterceptor(new Timing());
    }

    @Override
    public void addFormatters(FormatterRegistry registry) {
        registry.addConverter(new Isbn.FromText());
        registry.addFormatter(new DayFormatter());
    }

    @Override
    public void addArgumentResolvers(List<HandlerMethodArgumentResolver> resolvers) {
        resolvers.add(new Visitor.Resolver());
    }

    @Override
    public void configureMessageConverters(List<HttpMessageConverter<?>> converters) {
        converters.add(new StringHttpMessageConverter());
        converters.add(new MappingJackson2HttpMessageConverter(mapper));
        converters.add(new CsvConverter());
    }
}

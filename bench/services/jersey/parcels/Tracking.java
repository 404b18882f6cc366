package parcels;

import com.fasterxml.jackson.jaxrs.json.JacksonJsonProvider;
import java.util.*;
import javax.ws.rs.core.Application;

public class Tracking extends Application {
    @Override
    public Set<Class<?>> getClasses() {
        return new HashSet<>(Arrays.asList(Parcels.class, Providers.Absent.class, Providers.Labels.class, Providers.Notes.class, Providers.Mappers.class));
    }

    @Override
    public Set<Object> getSingletons() {
        return new HashSet<>(Arrays.asList(new Status(), new JacksonJsonProvider()));
    }
}

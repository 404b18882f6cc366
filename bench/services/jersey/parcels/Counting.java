package parcels;

import com.sun.jersey.spi.container.*;
import java.util.concurrent.atomic.AtomicInteger;

public class Counting implements ContainerRequestFilter, ContainerResponseFilter {
    static final AtomicInteger REQUESTS = new AtomicInteger();

    @Override
    public ContainerRequest filter(ContainerRequest request) {
        if (!request.getPath().startsWith("status")) REQUESTS.incrementAndGet();
        return request;
    }

    @Override
    public ContainerResponse filter(ContainerRequest request, ContainerResponse response) {
        response.getHttpHeaders().add("Requests", REQUESTS.get());
        return response;
    }
}
